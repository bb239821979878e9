"""Install and Uninstall of the Windows zip. They run on the zip's own Python."""
