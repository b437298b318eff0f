"""The names by which users' columns are recognised, likeliest first."""

# The municipality code in MLIT's administrative areas.
N03_CODE = "N03_007"
ZONE_CODES = (
    N03_CODE,
    "市区町村コード",
    "市町村コード",
    "行政区域コード",
    "団体コード",
    "KEY_CODE",
    "code",
    "コード",
)
MUNICIPALITY_NAMES = ("N03_004", "市区町村名", "市町村名")
ZONE_NAMES = (*MUNICIPALITY_NAMES, "S_NAME", "name", "名称")
PEOPLE = ("人口", "総人口", "人口(総数)", "population", "people")
LENGTHS = ("延長", "管路延長", "管路延", "管延長", "管渠延長", "length", "length_km", "length_m", "km")
# Of a table's columns, in a message that asks the user to choose one.
MOST_COLUMNS_LISTED = 12
