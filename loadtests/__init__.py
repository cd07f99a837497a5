"""Load tests and benchmarks. Run each as a module from the checkout: python -m loadtests.NAME --help."""
