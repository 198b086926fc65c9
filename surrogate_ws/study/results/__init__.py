"""What calls return, each with the way that it reads in a terminal and in a notebook."""
