spttn_add_unittest(SpTTNPlannerTests
  OrderLoopsTest.cpp
  PathTest.cpp
  SearchTest.cpp
  LINK SpTTNPlanner)
