"""Methods that need a listing of claims."""
