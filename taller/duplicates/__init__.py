"""One record for each person, company, group and theme."""
