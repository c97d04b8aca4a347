"""One engine against a reference: runs both, gives the verdict, and tries the laws."""
