from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

from neoweb.accounts import views
from neoweb.accounts.forms import SignInForm

urlpatterns = [
    path("sign-in/", LoginView.as_view(template_name="accounts/sign_in.html", form_class=SignInForm), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("password/", views.change_password, name="change-password"),
    path("users/", views.user_list, name="user-list"),
    path("users/new/", views.user_create, name="user-create"),
    path("users/<int:user_id>/", views.user_edit, name="user-edit"),
    path("users/<int:user_id>/reset-password/", views.user_reset_password, name="user-reset-password"),
]
