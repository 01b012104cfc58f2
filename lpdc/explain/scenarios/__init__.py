"""What-ifs, planned beside the case itself."""
