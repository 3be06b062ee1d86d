spttn_add_unittest(SpTTNCAPITests CAPITest.cpp LINK SpTTNCAPI)
