"""From a part to the shop and back: CAD files, toolpaths, their proof, and inspection."""
