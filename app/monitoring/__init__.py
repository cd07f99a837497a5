"""What the service tells of itself: metrics and logs for operators, analytics for the shop."""
