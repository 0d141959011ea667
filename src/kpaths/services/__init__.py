"""One module for each kind of question. A service reads a Network, and knows no database."""
