"""What is to be solved: the body with its materials and supports, and the loads."""
