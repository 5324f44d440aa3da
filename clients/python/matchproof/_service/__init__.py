"""What needs a running service: the HTTP clients, jobs and sessions."""

# The URL and the key of a private service. They are in the environment, so that worker processes find it too.
LOCAL_SETTING = "_MATCHPROOF_LOCAL"
