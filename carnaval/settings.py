"""Django settings. What a user may change comes from the environment: see docs/running.md."""

from pathlib import Path

import django_stubs_ext
from django.utils.functional import lazy

from carnaval import environment, home, languages
from carnaval.signing import secret_key

django_stubs_ext.monkeypatch()

_PACKAGE = Path(__file__).resolve().parent

CARNAVAL_HOME = home.locate()
CARNAVAL_PREFIJO = environment.code_prefix("CARNAVAL_PREFIJO")
CARNAVAL_NOMBRE = environment.text("CARNAVAL_NOMBRE", default="Archivo del Carnaval de Cádiz")
CARNAVAL_URL = environment.address("CARNAVAL_URL")
CARNAVAL_CORREO = environment.email("CARNAVAL_CORREO", default="archivo@carnaval.invalid")
CARNAVAL_PUBLIC = environment.flag("CARNAVAL_PUBLIC", default=True)
CARNAVAL_CACHE = environment.flag("CARNAVAL_CACHE", default=True)
CARNAVAL_S3_BUCKET = environment.text("CARNAVAL_S3_BUCKET", default="")
CARNAVAL_S3_ENDPOINT = environment.text("CARNAVAL_S3_ENDPOINT", default="")
CARNAVAL_BACKUP_DIR = environment.folder("CARNAVAL_BACKUP_DIR")
CARNAVAL_BACKUP_HOURS = environment.count("CARNAVAL_BACKUP_HOURS", default=24)
CARNAVAL_BACKUP_KEEP = environment.count("CARNAVAL_BACKUP_KEEP", default=7)
CARNAVAL_DEMO = environment.flag("_CARNAVAL_DEMO", default=False)
CARNAVAL_HTTPS = environment.flag("CARNAVAL_HTTPS", default=False)
CARNAVAL_PROXIES = environment.count("CARNAVAL_PROXIES", default=int(CARNAVAL_HTTPS))
CARNAVAL_LOGINS_PER_MINUTE = environment.count("CARNAVAL_LOGINS_PER_MINUTE", default=20)
CARNAVAL_ANONYMOUS_PER_MINUTE = environment.count("CARNAVAL_ANONYMOUS_PER_MINUTE", default=3000)

_SMTP = environment.smtp("CARNAVAL_SMTP")
EMAIL_HOST, EMAIL_PORT, EMAIL_HOST_USER, EMAIL_HOST_PASSWORD, EMAIL_USE_SSL, EMAIL_USE_TLS = _SMTP
EMAIL_BACKEND = "prestamos.mail.Backend"
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = CARNAVAL_CORREO

if CARNAVAL_HTTPS:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    # Under the year that browsers ask for before they preload a domain for good.
    SECURE_HSTS_SECONDS = 180 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

_ORIGINS = environment.origins("CARNAVAL_CORS_ORIGINS")
CORS_ALLOW_ALL_ORIGINS = "*" in _ORIGINS
CORS_ALLOWED_ORIGINS = [origin for origin in _ORIGINS if origin != "*"]
CORS_URLS_REGEX = "^/api/"
# No cookies cross origins: another site acts only with a token.
CORS_ALLOW_HEADERS = ["accept", "authorization", "content-type", "if-match", "if-none-match", "if-range", "range"]
CORS_EXPOSE_HEADERS = ["Accept-Ranges", "Content-Disposition", "Content-Range", "ETag", "Location", "Retry-After"]

DEBUG = False
# Lazy, so that asking for help does not create a data folder.
SECRET_KEY = lazy(secret_key, str)()
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *environment.names("CARNAVAL_ALLOWED_HOSTS")]
DATABASES = {"default": environment.database("DATABASE_URL")}
DATABASE_REPLICA = environment.replica("DATABASE_REPLICA_URL", DATABASES["default"])
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# In dependency order: each app stands on the ones before it.
_FIRST_APPS = ["entidades", "archivo", "ingresos", "eventos", "obras", "medios", "prestamos", "consulta"]
# Those with tables of the catalogue.
CATALOGUE_APPS = [*_FIRST_APPS, "taller"]

INSTALLED_APPS = [
    "carnaval",
    "carnaval.core",
    "carnaval.core.history",
    "carnaval.acceso",
    *_FIRST_APPS,
    "intercambio",
    "respaldo",
    "taller",
    "carnaval.core.admin.config.CarnavalAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.sitemaps",
    "django.contrib.staticfiles",
    "corsheaders",
    "rest_framework",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "drf_standardized_errors",
]

# Each runs its next job, if it has one.
JOB_QUEUES = [
    "intercambio.importing.jobs.run_next",
    "intercambio.importing.jobs.purge",
    "medios.processing.jobs.run_next",
    "medios.processing.jobs.tidy_up",
    "consulta.index.embargoes.lift",
    "intercambio.standards.oai.ledger.lift_embargoes",
    "intercambio.feed.ledger.drop_unread",
    "respaldo.schedule.keep_up",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "carnaval.web.static.serve_static",
    "corsheaders.middleware.CorsMiddleware",
    "carnaval.web.sending.spare_known",
    "carnaval.web.admission.admit",
    "carnaval.web.caching.PublicCache",
    "carnaval.web.sending.tag_and_compress",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "carnaval.acceso.language.choose_language",
    # Inside the language: it translates a lazy message as it stores it.
    "django.contrib.messages.middleware.MessageMiddleware",
    "carnaval.web.middleware.refuse_unreadable",
    "carnaval.acceso.limits.limit_rates",
    "carnaval.acceso.once.middleware.ActOnce",
    "carnaval.postgres.replica.read_from_replica",
]

ROOT_URLCONF = "carnaval.urls"
WSGI_APPLICATION = "carnaval.wsgi.application"
SESSION_ENGINE = "carnaval.acceso.sessions"
LOGIN_URL = "admin:login"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "OPTIONS": {
            "loaders": ["carnaval.core.templating.loader.Loader"],
            "libraries": {"admin_rows": "carnaval.core.admin.lists.rows"},
            "builtins": ["carnaval.acceso.once.tags"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    },
]
FORM_RENDERER = "carnaval.core.templating.forms.Renderer"

AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]

LANGUAGE_CODE = "es"
LOCALE_PATHS = [CARNAVAL_HOME / "idiomas", languages.SHIPPED]
LANGUAGES = environment.translations(*LOCALE_PATHS)
FORMAT_MODULE_PATH = "carnaval.formats"
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
TIME_ZONE = "Europe/Madrid"

# Served straight from the installed packages: there is no collectstatic step to forget.
STATIC_URL = "/static/"
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "carnaval.web.static.Storage"},
}

DATA_UPLOAD_MAX_MEMORY_SIZE = 5 * 1024 * 1024
MAX_UPLOAD_BYTES = 50 * 1024 * 1024
MAX_FILE_BYTES = 200 * 1024**3
# The paths that take a larger body, each with the setting that limits it.
UPLOAD_PATHS = {
    "/admin/intercambio/(importacion/add|convertir)/|/api/v1/importaciones/": "MAX_UPLOAD_BYTES",
    "/admin/archivo/documento/(add|[0-9]+/change)/|/api/v1/ficheros/": "MAX_FILE_BYTES",
}
FILE_UPLOAD_HANDLERS = ["medios.uploads.Handler"]
DATA_UPLOAD_MAX_NUMBER_FILES = 200
# A contest's form carries several fields for each of its entries.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000

FIXTURE_DIRS = [_PACKAGE / "_fixtures" if (_PACKAGE / "_fixtures").is_dir() else _PACKAGE.parent / "fixtures"]
SERIALIZATION_MODULES = {"json": "intercambio.fixtures.json_format"}

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "carnaval.acceso.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["carnaval.core.api.http.permissions.CataloguePermission"],
    "DEFAULT_RENDERER_CLASSES": ["carnaval.core.api.http.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "carnaval.core.api.http.negotiation.Negotiation",
    "DEFAULT_PARSER_CLASSES": ["carnaval.core.api.http.parsers.BoundedJSONParser"],
    "DEFAULT_PAGINATION_CLASS": "carnaval.core.api.http.pagination.Pagination",
    "DEFAULT_SCHEMA_CLASS": "carnaval.core.api.schema.CatalogueSchema",
    "DEFAULT_METADATA_CLASS": None,
    "EXCEPTION_HANDLER": "drf_standardized_errors.handler.exception_handler",
    "URL_FORMAT_OVERRIDE": None,
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}

DRF_STANDARDIZED_ERRORS = {"EXCEPTION_HANDLER_CLASS": "carnaval.core.api.http.errors.ExceptionHandler"}

SPECTACULAR_SETTINGS = {
    "ENUM_NAME_OVERRIDES": {"AccesoEnum": "carnaval.core.visibility.rights.Acceso"},
    "TITLE": "Carnaval",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_PERMISSIONS": ["carnaval.core.api.http.permissions.MayRead"],
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": [
        "drf_spectacular.hooks.postprocess_schema_enums",
        "carnaval.core.api.schema.document.complete",
        "carnaval.web.examples.add",
    ],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    # JavaScript, since it names the plugin in templates/api/docs.js.
    "SWAGGER_UI_SETTINGS": ('{deepLinking: true, docExpansion: "none", validatorUrl: null, plugins: [carnaval]}'),
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "filters": {"outages": {"()": "carnaval.outages.Brief"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "level": "ERROR", "filters": ["outages"]}},
    # A malformed request is answered with its cause, and is no fault of the server's.
    "loggers": {"django.security": {"level": "CRITICAL"}},
    "root": {"handlers": ["stderr"], "level": "ERROR"},
}
