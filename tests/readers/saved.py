"""Instances as files, for the readers' tests."""

from openpyxl import Workbook

from dayahead.readers import read_market, validate

PAPER = {
    "areas": '"V1"\n11\n12\n',
    "periods": '"V1"\n1\n2\n',
    "hourly_quad": "I,PI0,PI1,QI,LI,TI\n1,300,300,10.5,11,1\n2,-10,-10,-1400,12,2\n",
    "mp_headers": "MP,LC,FC,VC,RU,RD\n7,11,200,65,NA,NA\n9,12,0,0,30,40\n",
    "mp_hourly": "H,PH,QH,TH,MP,AR,LH,VH\n1,40,-12,1,7,0.8,11,0\n2,90,20,2,9,1,12,0\n",
    "line_cap": "from,too,t,linecap\n11,12,1,50\n12,11,2,60\n11,12,2,0\n12,11,1,0\n",
}
ORDERS = "zone,period,side,price,quantity\nA,1,buy,300,10\nB,2,sell,20,15\n"


def save(folder, tables=None, **changed):
    """Write a CSV file per table. None leaves a table out."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in {**(tables or {}), **changed}.items():
        if content is not None:
            data = content if isinstance(content, bytes) else content.encode()
            (folder / f"{name}.csv").write_bytes(data)
    return folder


def save_workbook(path, **sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def read(folder, tables=None, **changed):
    return read_market(save(folder, tables, **changed))


def faults(folder, tables=None, **changed):
    return [str(fault) for fault in validate(save(folder, tables, **changed))]
