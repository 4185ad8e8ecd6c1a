<?xml version="1.0" encoding="utf-8"?>
<ComicInfo>
  <Title>The Paper Boat</Title>
  <Series>Small Voyages</Series>
  <Number>1</Number>
  <Summary>A letter takes the long way.</Summary>
  <Year>2026</Year>
  <Writer>The packager project</Writer>
  <LanguageISO>en</LanguageISO>
</ComicInfo>
