"""pyrt"""
