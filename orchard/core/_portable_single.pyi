from orchard.core._portable import improve as improve
from orchard.core._portable import improve_in_batches as improve_in_batches
from orchard.core._portable import regrow as regrow
from orchard.core._portable import search as search
