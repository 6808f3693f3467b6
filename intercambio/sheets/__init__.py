"""What importing, exporting and every format share: a sheet, its cells, its encoding and its faults."""
