"""Targets, tracks and zones from CSV, XLSX and GeoJSON files."""
