"""What the commands of the rules do. Each can also be run by hand."""
