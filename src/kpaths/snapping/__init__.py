"""From the locations that a user gives to waypoints on the network."""
