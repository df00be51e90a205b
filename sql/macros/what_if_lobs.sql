-- The settings that go by lob, in a what-if. Each argument is one number for every lob, or a struct or a map by lob,
-- and arrives as text. A lob that it does not name keeps the study's value.
with settings as (
    select
        risk,
        unnest(['min_maturity', 'size_thresholds', 'expense_load']) as setting,
        unnest([min_maturity, size_thresholds, expense_load]) as written,
        unnest([1, 0, 0]) as lowest,
        unnest([10, 1e15, 1]) as highest,
        unnest(['a whole number from 1 to 10', 'at least 0', 'from 0 to 1']) as allowed
    from given
),

entries as (
    select
        *,
        unnest(string_split(replace(regexp_replace(written, '[{}''" ]', '', 'g'), ':', '='), ',')) as entry
    from settings
    where written <> '{}'
),

parsed as (
    select
        *,
        case when contains(entry, '=') then split_part(entry, '=', 1) end as named_lob,
        try_cast(split_part(entry, '=', -1) as double) as amount
    from entries
),

checked as (
    select * from parsed
    where
        case
            when named_lob not in (select known.lob from main.study_lobs as known)
                then error(risk || '_risk: ' || setting || ': ' || named_lob || ' is not an RBC line of business')
            when named_lob is null and entry <> trim(written)
                then error(risk || '_risk: ' || setting || ' must be one number, or by lob such as {B: 1}')
            when amount between lowest and highest and (setting <> 'min_maturity' or amount = floor(amount)) then true
            else error(risk || '_risk: ' || setting || ' must be ' || allowed)
        end
)

select
    lobs.study,
    lobs.lob,
    coalesce(max(amount) filter (where setting = 'min_maturity'), lobs.min_maturity) as min_maturity,
    coalesce(max(amount) filter (where setting = 'size_thresholds'), lobs.size_threshold) as size_threshold,
    coalesce(max(amount) filter (where setting = 'expense_load'), lobs.expense_load) as expense_load
from main.study_lobs as lobs
left join checked on lobs.lob = coalesce(checked.named_lob, lobs.lob)
group by lobs.study, lobs.lob, lobs.min_maturity, lobs.size_threshold, lobs.expense_load
