from carnaval.core.rules import common

common.unique_term("consulta.FormaCantada")
