"""The process that the add-in starts: xlwings' COM server, under the class id on the command line."""

import os
import sys

if __name__ == "__main__":
    # Excel's working folder is often a workbook's, and Windows looks for libraries in it.
    os.chdir(sys.prefix)
    import xlwings

    xlwings.serve(sys.argv[1])  # type: ignore[call-arg]  # on Windows it takes the class id
