"""What the VBA and the Python side of the add-in agree on."""

UDF_MODULE = "xlfuncs.hosts.excel.udfs"
SERVER_MODULE = "xlfuncs.hosts.excel.server"

# Python cannot return an error value, so it returns this and the error's number, and VBA calls CVErr.
ERROR_MARKER = "#xlfuncs-error:"
ERROR_NUMBERS = {"#VALUE!": 2015, "#NUM!": 2036, "#SPILL!": 2045, "#CALC!": 2050}
# Longer text in an array fails the whole result in Excel.
MAX_TEXT = 255
