spttn_add_unittest(SpTTNTargetTests CPUTest.cpp LINK SpTTNTarget)
