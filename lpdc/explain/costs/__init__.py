"""What each due date and goal costs."""
