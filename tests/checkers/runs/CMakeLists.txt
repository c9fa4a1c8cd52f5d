piolens_suites(test_support m)
