"""What people decide about a day: acceptances, answers and reserved slots."""
