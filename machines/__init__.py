"""Controllers: neutral moves, the posts that write them and the reader that gets them back. Knows nothing of parts."""
