"""Units of measure and the ways they are written."""

_GROUPS = """
    in inch inches zoll
    ft foot feet
    yd yds yard yards
    mm millimeter millimeters millimetre millimetres мм
    cm centimeter centimeters centimetre centimetres см
    m meter meters metre metres м
    km kilometer kilometers kilometre kilometres км
    ml milliliter milliliters millilitre millilitres мл
    cl centiliter centilitre
    l lt ltr liter liters litre litres л
    gal gals gallon gallons
    qt quart quarts
    pt pint pints
    floz
    oz ounce ounces
    lb lbs pound pounds
    mg milligram milligrams мг
    mcg microgram micrograms
    g gr gm gram grams gramm г гр
    kg kgs kilo kilos kilogram kilograms кг
    w watt watts вт
    kw kilowatt kilowatts квт
    v volt volts
    a amp amps ampere amperes
    ah
    mah
    hp horsepower
    hz hertz
    khz
    mhz
    ghz
    kb kilobyte kilobytes
    mb megabyte megabytes мб
    gb gigabyte gigabytes гб
    tb terabyte terabytes тб
    mp megapixel megapixels
    btu btus
    psi
    rpm
    ga gauge
    sq square
    cu cubic
    pk pack packs
    pc pcs piece pieces шт
    ct count
"""

SPELLINGS = {
    unit: group for line in _GROUPS.strip().splitlines() for group in [line.split()] for unit in group
}
"""For each spelling of a unit, all of its spellings."""
