"""Notices and provenance as report tables."""

from typing import Any

from higai.language import Language
from higai.present.document import Column, ReportTable
from higai.results.provenance import RunStamp

# A Japanese reader gets the gist from these; the message itself is the record, in English.
_KINDS_JA = {
    "assumed": "値を仮定した",
    "axes": "座標の列の向きを判定した",
    "beyond_curve": "ハザード曲線の範囲外の再現期間がある",
    "buildings": "位置のない建物は数えていない",
    "capped": "式の上限値を適用した",
    "classes": "震度階級を代表値に置き換えた",
    "converted": "別の地震動指標から換算した",
    "crs": "指定された座標系で読み込んだ",
    "datum": "測地系を変換した",
    "few_records": "災害記録が少なく、再推定の信頼性が低い",
    "filled": "値のないメッシュに指定値を用いた",
    "made": "higai で作成したメッシュの作成条件",
    "no_geometry": "図形がない、または使えないため評価していない",
    "no_hazard": "地震動などの値がない範囲は評価していない",
    "no_quantity": "数量が不明のため合計に含まれない",
    "no_weight": "配分の重みがない区域がある",
    "outside": "どの区域にも入らない部分がある",
    "ranges": "被害の幅の前提",
    "renamed": "列名を変更した",
    "repaired": "図形を修復した",
    "rows_left_out": "合計・注記・単位の行を除いた",
    "skipped": "計算できないため除いた",
    "synthetic": "架空のデータである",
    "text": "読めない文字がある",
    "unknown_attribute": "属性が不明のため評価していない",
    "unlikely": "値または単位の確認を要する",
    "unverified": "原典で確認していない式・係数を用いた",
    "zones": "区域に重なりや欠けがある",
}


def notice_table(notices: Any, t: Language, cases: int = 1) -> ReportTable:
    """`notices` is the frame of that layer; with a `scenario` column, notices that all share stand once."""
    notices = notices.assign(scenario=notices.get("scenario", ""), count=notices["count"].astype(float).fillna(0))
    rows = []
    for (level, subject, kind, message, count), same in notices.groupby(
        ["level", "subject", "kind", "message", "count"], sort=False
    ):
        scope = "" if len(same) == cases else f" ({', '.join(same['scenario'])})"
        word = t("Warning") if level == "warning" else t("Note")
        rows.append([word, subject + scope, *[_KINDS_JA.get(kind, kind)] * t.japanese, message, int(count) or ""])
    rows.sort(key=lambda row: row[0] != t("Warning"))
    columns = [Column(t("Level")), Column(t("Subject")), *[Column("内容")] * t.japanese]
    columns += [Column(t("Notice"), minor=t.japanese), Column(t("Count"))]
    return ReportTable(t("Notices"), columns, rows)


def input_table(provenance: Any, t: Language) -> ReportTable:
    inputs = provenance[provenance["kind"] == "input"]
    rows = [
        (name.rsplit("/", 1)[-1], value.removeprefix("sha256:"))
        for name, value in zip(inputs["name"], inputs["value"], strict=True)
    ]
    return ReportTable(t("Input files"), [Column(t("File")), Column("SHA-256", minor=True)], rows)


def made_by(stamp: RunStamp, t: Language) -> str:
    day, program, run = stamp.created[:10], stamp.program, stamp.run_id[:8]
    return t(f"Computed on {day} (UTC) with {program}, run {run}", f"計算日 {day} (UTC)、{program}、実行番号 {run}")


def synthetic_warning(t: Language) -> str:
    return t("The inputs are synthetic. These figures describe no real place.")
