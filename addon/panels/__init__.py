"""The sidebar's panels, and the entries in Blender's menus. The shape report is with the overlay."""
