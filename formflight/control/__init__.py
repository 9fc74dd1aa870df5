"""The DLQR controller and its schedules."""
