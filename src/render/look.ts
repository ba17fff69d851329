/** How the map is drawn. It is plain JSON, so that a page can render exactly what the panel does. */
export interface Look {
  legend: boolean;
}
