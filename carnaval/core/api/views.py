from typing import Any, ClassVar

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django_filters.rest_framework import DjangoFilterBackend
from rest_framework import mixins, status, viewsets
from rest_framework.exceptions import ErrorDetail, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from carnaval.core.actions import lock
from carnaval.core.api.filters import filterset_for
from carnaval.core.labels import with_labels
from carnaval.core.rules import change


class RecordView(viewsets.GenericViewSet[Any]):
    """What every route of the catalogue shares. Subclasses give `serializer_class`."""

    filter_backends = [DjangoFilterBackend]
    lookup_value_regex = "[0-9]{1,19}"
    serializer_class: Any

    model: ClassVar[Any]
    extra_filters: ClassVar[dict[str, Any]] = {}
    # Permissions for writing, where they are not the model's usual ones.
    needs: tuple[str, ...] = ()

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if "serializer_class" in vars(cls):
            cls.model = cls.serializer_class.Meta.model
            cls.queryset = cls.model.objects.none()
            cls.filterset_class = filterset_for(cls.serializer_class(), cls.extra_filters)  # type: ignore[attr-defined]

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        known = set()
        if self.action == "list":
            filterset = self.filterset_class(request=request)  # type: ignore[attr-defined]
            known = {*filterset.filters, "page", "page_size"}
        errors = {}
        for name, values in request.query_params.lists():
            if name not in known:
                errors[name] = [ErrorDetail(_("No existe este parámetro."), "unknown_parameter")]
            elif len(values) > 1:
                errors[name] = [ErrorDetail(_("Este parámetro admite un solo valor."), "repeated_parameter")]
        if errors:
            raise ValidationError(errors)

    def record_serializer(self, *args: Any, **kwargs: Any) -> Any:
        """The model's own serializer, even in an action that takes other input."""
        return type(self).serializer_class(*args, context=self.get_serializer_context(), **kwargs)

    def prepared(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        return with_labels(rows, self.record_serializer().relations(), self.request.user)

    def get_queryset(self) -> QuerySet[Any]:
        rows = self.prepared(self.model.objects.visible_to(self.request.user))
        return rows.order_by(*(self.model._meta.ordering or [self.model.label_order()]), "pk")

    def respond(self, record: Any, code: int = status.HTTP_200_OK) -> Response:
        """Read the record again: the end of its change may have given it a new code or title."""
        stored = self.prepared(self.model.objects.filter(pk=record.pk)).get()
        return Response(self.record_serializer(stored).data, status=code)

    def locked_object(self) -> Any:
        """So that two requests that change different fields do not undo each other."""
        lock(self.model.objects.filter(pk=self.kwargs["pk"]))
        return self.get_object()

    def validated_input(self) -> dict[str, Any]:
        serializer = self.get_serializer(data=self.request.data)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)


class ReadableView(mixins.ListModelMixin, mixins.RetrieveModelMixin, RecordView):
    pass


class CreatableView(RecordView):
    def create(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return self.respond(self.get_serializer().create(self.validated_input()), status.HTTP_201_CREATED)


class EditableView(mixins.DestroyModelMixin, ReadableView):
    def update(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        with change():
            serializer = self.get_serializer(self.locked_object(), data=request.data, partial=request.method == "PATCH")
            serializer.is_valid(raise_exception=True)
            record = serializer.save()
        return self.respond(record)

    def partial_update(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        return self.update(request, *args, **kwargs)


class ResourceView(CreatableView, EditableView):
    pass
