"""From the edges of a leg to the steps that a driver follows."""
