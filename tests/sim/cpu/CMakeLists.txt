piolens_suites(piolens_sim test_support PkgConfig::UNICORN)
