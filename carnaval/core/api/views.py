import builtins
from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from typing import Any, ClassVar, TypeVar, cast

from django.http import Http404, HttpRequest, HttpResponseBase
from django.urls import reverse
from django.utils.cache import patch_cache_control, patch_vary_headers
from django.utils.translation import gettext as _
from django_filters import Filter
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import extend_schema
from rest_framework import status, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import ErrorDetail, NotFound, ValidationError
from rest_framework.permissions import SAFE_METHODS, IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from carnaval.core.actions import locked
from carnaval.core.api import bulk, shapes
from carnaval.core.api.filters import filterset_for
from carnaval.core.api.filters.kinds import ordering_terms
from carnaval.core.api.history import OperacionSerializer
from carnaval.core.api.http import etags
from carnaval.core.api.http.notices import PublishedInPassing
from carnaval.core.api.http.pagination import CURSOR, KeysetPagination
from carnaval.core.api.http.permissions import HistoryPermission
from carnaval.core.api.serializers import RecordSerializer
from carnaval.core.api.suggestions import SugerenciaSerializer
from carnaval.core.db.sql import one_snapshot
from carnaval.core.history.actors import acting
from carnaval.core.history.losses import refuse_hidden_loss
from carnaval.core.history.models import Via
from carnaval.core.history.reading import entries
from carnaval.core.history.scope import Scope
from carnaval.core.lists.paging import Listing
from carnaval.core.models import Record, RecordQuerySet
from carnaval.core.records.duplicates import successor
from carnaval.core.records.suggestions import Sketch, has_suggestions, suggestions
from carnaval.core.rules import Violation, change
from carnaval.core.visibility import privacy

_PAGING, _SHAPING = {"page", "page_size"}, {"fields", "expand"}

_R = TypeVar("_R", bound=Record)
_Response = TypeVar("_Response", bound=HttpResponseBase)


def refuse_unknown_parameters(request: Request, known: Container[str], repeatable: Container[str] = ()) -> None:
    errors = {}
    for name, values in request.query_params.lists():
        if name not in known:
            errors[name] = [ErrorDetail(_("No existe este parámetro."), "unknown_parameter")]
        elif len(values) > 1 and name not in repeatable:
            errors[name] = [ErrorDetail(_("Este parámetro admite un solo valor."), "repeated_parameter")]
    if errors:
        raise ValidationError(errors)


def keep_out_of_shared_caches(response: _Response) -> _Response:
    """The answer depends on who asks."""
    patch_cache_control(response, private=True, no_cache=True)
    patch_vary_headers(response, ["Authorization", "Cookie"])
    return response


def _only(records: list[_R]) -> _R:
    if not records:
        raise Http404
    return records[0]


class RecordView(viewsets.GenericViewSet[_R]):
    """What every route of the catalogue shares. Subclasses give `serializer_class`."""

    filter_backends = [DjangoFilterBackend]
    lookup_value_regex = "[0-9]{1,19}"
    serializer_class: type[RecordSerializer[_R]]

    model: ClassVar[type[_R]]
    extra_filters: ClassVar[dict[str, Filter]] = {}
    action_parameters: ClassVar[dict[str, set[str]]] = {}
    # Permissions for writing, where they are not the model's usual ones.
    needs: tuple[str, ...] = ()
    # The route that shows what this one creates, if it is another.
    shown_at = ""

    def __init_subclass__(cls, **kwargs: object) -> None:
        super().__init_subclass__(**kwargs)
        if "serializer_class" in vars(cls):
            cls.model = cls.serializer_class.Meta.model
            cls.queryset = cls.model.objects.none()
            cls.filterset_class = filterset_for(cls.serializer_class(), cls.extra_filters)  # type: ignore[attr-defined]
            if issubclass(cls, ReadableView):
                shapes.VIEWS[cls.model] = cls

    def dispatch(self, request: HttpRequest, *args: object, **kwargs: object) -> HttpResponseBase:
        with ExitStack() as self._until_answered:
            self._published = PublishedInPassing()
            response = super().dispatch(request, *args, **kwargs)
        self._published.add_to(getattr(response, "data", None))
        return keep_out_of_shared_caches(response)

    def initial(self, request: Request, *args: object, **kwargs: object) -> None:
        super().initial(request, *args, **kwargs)
        known = {"retrieve": _SHAPING, "historial": _PAGING, **self.action_parameters}.get(self.action, set())
        repeatable: Container[str] = ()
        if self.action == "list":
            filterset = self.filterset_class  # type: ignore[attr-defined]
            known, repeatable = {*filterset.offered_to(request.user), *_PAGING, CURSOR, *_SHAPING}, filterset.repeatable
        refuse_unknown_parameters(request, known, repeatable)
        if request.method not in SAFE_METHODS:
            self._until_answered.enter_context(acting(Via.API, request.user))
            self._until_answered.enter_context(self._published.watching(request.user))

    def record_serializer(self) -> RecordSerializer[_R]:
        """The model's own serializer, even in an action that takes other input."""
        return type(self).serializer_class.for_reading(self.request)

    def get_queryset(self) -> RecordQuerySet[_R]:
        return cast("RecordQuerySet[_R]", Listing(self.model, self.request.user).rows())

    def as_stored(self, record: _R) -> dict[str, object]:
        """Read the record again: the end of its change may have given it a new code or title."""
        serializer = self.record_serializer()
        return serializer.to_representation(_only(serializer.read([record.pk])))

    def respond(self, record: _R, code: int = status.HTTP_200_OK) -> Response:
        body = self.as_stored(record)
        headers = {"ETag": etags.etag(body, body)}
        if self.action in ("create", "nuevo"):
            headers["Location"] = reverse(f"{self.shown_at or self.basename}-detail", args=[record.pk])
        return Response(body, status=code, headers=headers)

    def claim(self, record: _R, if_match: object) -> _R:
        """Lock the record, so that two requests do not undo each other, and refuse a stale ETag."""
        locked(record)
        if if_match is not None:
            etags.require_match(str(if_match), self.as_stored(record))
        return record

    @contextmanager
    def editing(self) -> Iterator[_R]:
        with change():
            yield self.claim(self.get_object(), self.request.headers.get("If-Match") or None)

    def errors_for(self, violations: Iterable[Violation]) -> dict[str, list[ErrorDetail]]:
        return cast("RecordSerializer[_R]", self.get_serializer()).errors_for(violations)

    def validated(self, data: object) -> dict[str, Any]:
        serializer = self.get_serializer(data=data)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)

    def validated_input(self) -> dict[str, Any]:
        return self.validated(self.request.data)


class ReadableView(RecordView[_R]):
    # An expanded record is shown by the one of these that it belongs to.
    subtype_views: tuple[type["ReadableView[Any]"], ...] = ()
    pagination_class: Any = KeysetPagination

    @cached_property
    def shape(self) -> shapes.Shape:
        return shapes.Shape.asked(type(self), self.request)

    def list(self, request: Request, *args: str, **kwargs: str) -> Response:
        serializer, paginator = self.shape.serializer(), self.pagination_class()
        with one_snapshot():
            ids = paginator.page_ids(self._listing() or self.filter_queryset(self.get_queryset()), request)
            records = serializer.read(ids)
        rows = [serializer.to_representation(record) for record in records]
        self.shape.fill(records, rows)
        return paginator.respond(rows)

    @property
    def _is_narrowed(self) -> bool:
        """A subclass's own queryset cannot be prepared, and must still decide what is shown."""
        return type(self).get_queryset is not RecordView.get_queryset

    def _listing(self) -> Listing | None:
        """Unless the list is filtered."""
        asked, user = self.request.query_params, self.request.user
        if self._is_narrowed or asked.keys() - {*_PAGING, CURSOR, *_SHAPING, "ordering"}:
            return None
        filterset, order = self.filterset_class, asked.get("ordering", "").strip()  # type: ignore[attr-defined]
        terms = ordering_terms(order, filterset.sortable, filterset.offered_to(user)) if order else ()
        return Listing(self.model, user, terms)

    def retrieve(self, request: Request, *args: str, **kwargs: str) -> Response:
        serializer, shown = self.record_serializer(), self.shape.serializer().only
        try:
            if self._is_narrowed:
                record = _only(serializer.fetch(self.get_queryset().filter(pk=self.kwargs["pk"]).order_by()))
            else:
                record = _only(serializer.read([int(self.kwargs["pk"])], only_visible=True))
        except Http404:
            if (pk := successor(self.get_queryset(), int(self.kwargs["pk"]))) is None:
                raise
            # Not a permanent redirect, which a client would keep after the merge is undone.
            address = request.get_full_path().replace(f"/{self.kwargs['pk']}/", f"/{pk}/", 1)
            return Response(status=status.HTTP_302_FOUND, headers={"Location": address})
        whole = serializer.to_representation(record)
        body = {name: value for name, value in whole.items() if shown is None or name in shown}
        self.shape.fill([record], [body])
        headers = {"ETag": etags.etag(whole, body)}
        if etags.is_listed(headers["ETag"], request.headers.get("If-None-Match", "")):
            return Response(status=status.HTTP_304_NOT_MODIFIED, headers=headers)
        return Response(body, headers=headers)

    @extend_schema(responses=OperacionSerializer(many=True), filters=False)
    @action(detail=True, permission_classes=[HistoryPermission])
    def historial(self, request: Request, pk: str) -> Response:
        """Los cambios del registro, del último al primero, aunque esté borrado. Son datos privados."""
        scope = self.history_scope()
        page: Any = self.paginate_queryset(scope.operations())  # type: ignore[arg-type]
        return self.get_paginated_response(OperacionSerializer(entries(scope, page), many=True).data)

    @extend_schema(responses=SugerenciaSerializer(many=True), filters=False)
    @action(detail=True, permission_classes=[IsAuthenticated], pagination_class=None)
    def sugerencias(self, request: Request, pk: str) -> Response:
        """Lo que el formulario propone para este registro. Nada se aplica solo."""
        found = suggestions(Sketch(self.get_object(), request.user))
        return Response(SugerenciaSerializer(found, many=True).data)

    @classmethod
    def get_extra_actions(cls) -> builtins.list[Callable[..., HttpResponseBase]]:
        offered = super().get_extra_actions()
        return [each for each in offered if each.__name__ != "sugerencias" or has_suggestions(cls.model)]

    def history_scope(self) -> Scope:
        scope = Scope(self.model, int(self.kwargs["pk"]))
        if not privacy.sees_private(self.request.user) or scope.record is None:
            raise NotFound
        return scope


class CreatableView(RecordView[_R]):
    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return bulk.write_list(self) if isinstance(request.data, list) else self._create_one()

    # A route of its own, since a schema cannot say that the answer is a list only when the request is.
    @action(["post"], detail=False)
    def nuevo(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return self._create_one()

    def _create_one(self) -> Response:
        return self.respond(self.add(self.validated_input()), status.HTTP_201_CREATED)

    def add(self, values: dict[str, object]) -> _R:
        return self.get_serializer().create(values)


class EditableView(ReadableView[_R]):
    def update(self, request: Request, *args: str, **kwargs: str) -> Response:
        with self.editing() as record:
            self.edit(record, request.data, partial=request.method == "PATCH")
        return self.respond(record)

    def partial_update(self, request: Request, *args: str, **kwargs: str) -> Response:
        return self.update(request, *args, **kwargs)

    def bulk_update(self, request: Request, *args: str, **kwargs: str) -> Response:
        return bulk.write_list(self)

    def bulk_partial_update(self, request: Request, *args: str, **kwargs: str) -> Response:
        return bulk.write_list(self)

    def destroy(self, request: Request, *args: str, **kwargs: str) -> Response:
        with self.editing() as record:
            privacy.refuse_disclosure(record, None, request.user)
            refuse_hidden_loss(request.user, lambda: self.get_object().delete())
            record.delete()
        return Response(status=status.HTTP_204_NO_CONTENT)

    def edit(self, record: _R, data: object, *, partial: bool) -> _R:
        serializer = self.get_serializer(record, data=data, partial=partial)
        serializer.is_valid(raise_exception=True)
        return serializer.save()


class ResourceView(CreatableView[_R], EditableView[_R]):
    pass
