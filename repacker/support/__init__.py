"""What both packages use, and is not about TV: errors, arguments, notices and display."""
