from django.contrib.auth.models import AnonymousUser, User

# Whoever is asking: an account, or a visitor.
Requester = User | AnonymousUser
