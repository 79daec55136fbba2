"""What `ringlife fit` does with a file of test results."""
