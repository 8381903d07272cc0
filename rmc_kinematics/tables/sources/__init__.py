"""The readers that cut a file into a `Document`. None of them decides what a cell means.

    text.py         text files. It uses html.py, latex.py, rst.py and brackets.py for tables with markup
    spreadsheet.py  .xlsx files. It gets their cells from xlsx.py
    data.py         YAML and JSON. It recognises a table with data_shapes.py

Where no markup says where a table ends, as in CSV or on a sheet, `segmentation.py` decides that.
"""
