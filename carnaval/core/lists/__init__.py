"""Reading many records: finding, sorting, paging and labelling them, for the admin and the API alike."""
