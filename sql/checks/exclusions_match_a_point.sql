-- Every `exclude` entry of a study names at least one data point.
-- asset: data_points
-- severity: warning
select
    entries.company_code,
    entries.accident_year,
    format(
        'Study {} excludes {}, but has no such data point, so the entry changes nothing.',
        entries.study,
        concat_ws(
            ', ', 'lob ' || entries.lob, 'accident year ' || entries.accident_year, 'company ' || entries.company_code
        )
    ) as message
from study_exclusions as entries
anti join exclusion_matches as matches
    on
        matches.exhibit = 'study'
        and entries.study = matches.study
        and entries.lob is not distinct from matches.named_lob
        and entries.accident_year is not distinct from matches.named_year
        and entries.company_code is not distinct from matches.named_company
