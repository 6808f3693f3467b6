"""What a form led to, kept so that its second sending can lead there too.

After a double click the browser shows only the second answer, so that one must bring the first's messages.
"""

import json
from dataclasses import dataclass, field
from typing import Self

from django.contrib import messages
from django.contrib.messages.storage.base import Message
from django.contrib.messages.storage.cookie import MessageDecoder, MessageEncoder
from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.template.response import TemplateResponse
from django.utils.translation import gettext as _

_POPUP = "popup_response_data"


@dataclass(frozen=True)
class Outcome:
    address: str = ""
    told: list[Message] = field(default_factory=list)
    # What a popup hands to the form that opened it.
    popup: str = ""

    @classmethod
    def of(cls, request: HttpRequest, response: HttpResponseBase) -> "Outcome | None":
        """None if the form was refused or only asked for something, and so may be sent again."""
        if given := vars(response).get("if_sent_again"):
            return given
        if popup := (getattr(response, "context_data", None) or {}).get(_POPUP):
            return cls(popup=popup)
        told = list(_messages(request, "_queued_messages"))
        levels = {message.level for message in told}
        is_refused = messages.ERROR in levels and messages.SUCCESS not in levels
        return cls(response.url, told) if isinstance(response, HttpResponseRedirect) and not is_refused else None

    def stand_for(self, response: HttpResponse) -> HttpResponse:
        """For a view that acts and then draws a page, in place of redirecting."""
        vars(response)["if_sent_again"] = self
        return response

    def packed(self) -> bytes:
        told = [Message(each.level, str(each.message), each.extra_tags) for each in self.told]
        return json.dumps({**vars(self), "told": told}, cls=MessageEncoder).encode()

    @classmethod
    def unpacked(cls, packed: bytes) -> Self:
        return cls(**json.loads(packed, cls=MessageDecoder))

    def repeat(self, request: HttpRequest) -> HttpResponse:
        if self.popup:
            return TemplateResponse(request, "admin/popup_response.html", {_POPUP: self.popup})
        notice = Message(messages.INFO, _("Este formulario ya se había enviado: solo cuenta la primera vez."))
        unread = _messages(request, "_loaded_messages")
        for message in (notice, *self.told):
            if message not in unread:
                messages.add_message(request, message.level, message.message, message.extra_tags or "")
        return HttpResponseRedirect(self.address)


def _messages(request: HttpRequest, which: str) -> list[Message]:
    """Reading them in the public way would use them up."""
    return list(getattr(messages.get_messages(request), which))
