"""What stands on the machine: workpiece, stock, tools, material and tabs, and the files that describe them."""
