"""The zip file and the XML parts that make up a workbook file."""
