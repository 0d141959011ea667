"""From plain lines to edges that meet at vertices."""
