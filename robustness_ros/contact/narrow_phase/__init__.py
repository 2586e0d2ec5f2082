"""Where two pieces that are near each other touch, and how deep they overlap."""
