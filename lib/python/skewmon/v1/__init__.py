"""Generated from proto/ by protoc, as tests/system/test_python_client.py checks. Not a stable interface."""
