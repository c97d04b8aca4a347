"""The fast evaluators. They share no evaluation code with the references."""
