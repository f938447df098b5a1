"""Regulatory and management ratios, reserves, and the calculators."""
