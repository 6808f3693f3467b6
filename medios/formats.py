"""What is done with each type of content. Anything else is kept, and can only be downloaded."""

PDF = "application/pdf"
# With Pillow's name for each.
IMAGES = {
    **{"image/jpeg": "JPEG", "image/png": "PNG", "image/tiff": "TIFF", "image/gif": "GIF"},
    **{"image/webp": "WEBP", "image/bmp": "BMP", "image/jpx": "JPEG2000"},
}
# Their headers say how long they are.
TIMED = {"audio/mpeg", "audio/x-wav", "audio/x-flac", "audio/ogg", "audio/mp4", "audio/x-aiff", "video/mp4"}
PLAYABLE = {*TIMED, "audio/aac", "video/webm", "video/quicktime", "video/x-m4v"} - {"audio/x-aiff"}
# A browser may show these in place: none can carry a script.
INERT = {*PLAYABLE, "image/jpeg", "image/png", "image/gif", "image/webp"}

MAX_PIXELS = 200_000_000
MAX_PAGES = 5000
# For making one file's web copies.
MAX_MEMORY = 4 * 2**30
