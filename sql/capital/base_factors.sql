-- The NAIC's factors that a study is compared with.
-- grain: risk, lob
-- kind: internal
select * from given_factors
where factor_source = 'naic' and factors = (select capital_settings.naic_year::varchar from capital_settings)
