"""What a sheet of documents needs to be an inventory: a tree, and words for levels and media that are not ours."""
